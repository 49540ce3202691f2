"""One run on several cores: a search in each of some processes, which share the instance.

Threads would not do. Plain Python holds the interpreter's lock, and that includes the parts of
built-in algorithms between their compiled loops; and users' code need not be safe in threads.
"""
