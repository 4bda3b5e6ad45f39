from pillion.cli import run

run()
