//! AT modems (TS 27.005 and TS 27.007), each served to the daemon as if it were a rild.
