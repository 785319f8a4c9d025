"""`python -m gsed_py`"""

from gsed_py.cli import main

if __name__ == "__main__":
    main()
