import os

# Unless a benchmark asks for it, nothing is answered from a disk cache or worked out ahead.
os.environ.update(INFLATION_LAB_CACHE_MB="0", INFLATION_LAB_PREPARE="0")
