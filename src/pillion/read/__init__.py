"""Files and tables in, problems out."""
