import sys

from son_meta.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
