from cmu.cli import main

main()
