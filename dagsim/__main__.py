from dagsim.cli import start

start()
