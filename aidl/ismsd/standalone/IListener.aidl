package ismsd.standalone;

/** How the standalone platform reaches a client of IControl. */
oneway interface IListener {
    /** The inbox has a new message; `readInbox` fetches it. */
    void onInboxChanged();

    /** A class 0 message, which is not kept. */
    void onFlash(String message);

    /** A message waits for the user's word. */
    void onQuestion(String question);
}
