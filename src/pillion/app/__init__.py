"""`pillion app`: a page on this computer for people who use no terminal. It only drives `Job`."""
