package ismsd.standalone;

import ismsd.standalone.IListener;

/**
 * The service `isms.control`: what the Messaging app and the system's dialogs do on a phone.
 *
 * Only the standalone platform has it. Every string is JSON, with the keys of docs/cli.md. All but
 * `describeSim` are for the daemon's own user and root. New methods go at the end.
 */
interface IControl {
    /** What `smsctl status --json` prints. */
    String getStatus();

    /** For anyone who may send: `connected`, `format` and `languages`, which a split depends on. */
    String describeSim(int subId);

    /** A list of the next received messages after this id, oldest first; empty at the end. */
    String readInbox(long afterId);

    /** Deletes the received messages with ids in this range, and says how many there were. */
    int deleteFromInbox(long firstId, long lastId);

    /** As `readInbox`, for the messages that other users have sent. */
    String readSent(long afterId);

    /** Tells the listener of received messages until its process ends. */
    void follow(IListener listener);

    /** Puts questions to the listener until its process ends. Only one may be attached. */
    void attachPrompt(IListener listener);

    /** 0 deny, 1 allow, 2 never, 3 always. False if the question is no longer open. */
    boolean answer(long questionId, int choice);
}
