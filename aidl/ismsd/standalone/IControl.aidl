package ismsd.standalone;

import ismsd.standalone.IListener;

/**
 * The service `isms.control`: what the Messaging app and the system's dialogs do on a phone.
 *
 * Only the standalone platform has it. Every string is JSON, with the keys of docs/cli.md. A method
 * is only for administrators (the daemon's own user, root, and those named by `--admin`) unless it
 * says otherwise. New methods go at the end.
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

    /** As `readInbox`, for the sent messages that the daemon has a record of. */
    String readSent(long afterId);

    /** Tells the listener of received messages until its process ends. */
    void follow(IListener listener);

    /** Puts questions to the listener until its process ends. Only one may be attached. */
    void attachPrompt(IListener listener);

    /** 0 deny, 1 allow, 2 never, 3 always. False if the question is no longer open. */
    boolean answer(long questionId, int choice);

    /**
     * For anyone who may send: splits and queues a message, under the same checks as an ISms send.
     *
     * The message has `to`, and `text` or `port` and `data_hex`. It may have `sim`, `smsc` and
     * `validity_minutes`. The answer's `event` is `queued`, with `id` and `parts`, or `refused`,
     * with `result`, `reason` and `queue_full`. `readOwnSent` later tells what became of it.
     */
    String enqueue(String message);

    /**
     * For anyone who may send: a list of the next queued messages after this id; empty at the end.
     * Administrators get every user's messages, and other users only their own.
     */
    String readQueue(long afterId);

    /**
     * For anyone who may send: withdraws the unsent parts of a message that `readQueue` would list.
     * The answer has `parts_cancelled` and `parts_in_flight`, or is `null` for no such message.
     */
    String cancel(long id);

    /** For anyone who may send: as `readSent`, but only administrators get other users' rows. */
    String readOwnSent(long afterId);
}
