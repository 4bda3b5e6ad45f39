"""Travel on the streets of an extract, where some turns are forbidden."""
