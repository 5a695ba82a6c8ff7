"""`python -m pottsnuc` is `pottsnuc-analyze`."""

import sys

from pottsnuc._cli import main

sys.exit(main())
