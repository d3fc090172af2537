int checksum(int old, int new) { return old ^ new; }
