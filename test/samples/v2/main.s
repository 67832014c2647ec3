# Its hex token could be a label of another file, so its object has version 2.
H1F HEAD add
