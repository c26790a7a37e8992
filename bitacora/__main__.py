from bitacora.cli.main import main

main(prog_name="bitacora")
