"""Several vehicles and a clock. A file or folder for each stage; `stages.py` has their order."""
