"""Fuzz everything that reads S 99 bytes. Needs `pip install atheris`.

python -m tests.s99.fuzz -max_total_time=60
"""

import sys

if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["protocols", "tests.s99"]):
        from tests.s99.test_any_bytes import survives

    atheris.Setup(sys.argv, survives)
    atheris.Fuzz()
