from motif_lib.cli import main

main()
