package ismsd.shim;

/** The phone process, for the daemon alone. */
interface IShim {
    /**
     * Does a `Job` of src/platform/shim/wire.rs and returns its answer. Both are JSON that names
     * binders by index.
     */
    byte[] perform(in byte[] job, inout List<IBinder> binders);
}
