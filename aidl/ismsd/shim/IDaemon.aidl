package ismsd.shim;

import ismsd.shim.IShim;

/**
 * The service `ismsd`, for the shim in the phone process. Any uid but `radio` gets a
 * SecurityException. The two ship together, so the interface is private and may change.
 */
interface IDaemon {
    /** Makes the caller the platform, in place of any other, and returns the ISms binder. */
    IBinder attach(int version, IShim shim);

    /** Makes `socket` the rild connection of a slot, counted from 0. */
    void attachRadio(int slot, in ParcelFileDescriptor socket);

    /** Takes a `ShimEvent` of src/platform/shim/wire.rs, as JSON that names binders by index. */
    void tell(in byte[] event, in IBinder[] binders);

    /**
     * Says that the shim stays out. A daemon that has served as `isms` then exits, for only that
     * makes apps drop the binder that they have cached.
     */
    oneway void retire();

    /** How many received messages, incomplete parts and unsent parts the daemon holds. */
    int countLeftovers();

    /**
     * Attaches a shim that leaves SMS to stock Android, and takes only what the daemon holds.
     * Incomplete messages are then handed over as they are.
     */
    void attachForLeftovers(int version, IShim shim);
}
