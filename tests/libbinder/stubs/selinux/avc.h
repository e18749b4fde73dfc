// Empty: see android.h.
