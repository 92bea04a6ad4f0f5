"""`python -m syxdeck.cli`"""

import sys

from syxdeck.cli.main import main

sys.exit(main())
