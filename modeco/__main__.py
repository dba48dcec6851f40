from modeco.cli import main

main()
