"""Stage master: the LP that covers every order with the shifts found so far."""
