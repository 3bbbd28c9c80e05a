"""Columbia River DART: ladder counts, conversion rates and smolt-to-adult returns.

The daily counts of the Fish Passage Center and the Corps of Engineers are read with DART's.
"""

from salmon.ingest.readers.dart import annual, conversion, daily, sar

READERS = (annual.READER, conversion.READER, daily.READER, sar.READER)
