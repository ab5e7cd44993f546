from grosz.cli import main

main(prog_name="grosz")
