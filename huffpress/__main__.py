from huffpress.cli import main

main()
