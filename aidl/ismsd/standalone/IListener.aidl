package ismsd.standalone;

/** How the standalone platform reaches a client of IControl. */
oneway interface IListener {
    /** The inbox has a new message; `readInbox` fetches it. */
    void onInboxChanged();

    /** A class 0 message. It is kept in the inbox only if this call fails for every listener. */
    void onFlash(String message);

    /** A message waits for the user's answer. */
    void onQuestion(String question);
}
