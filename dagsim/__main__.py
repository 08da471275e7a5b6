from dagsim.cli import main

main(prog_name="dagsim")
