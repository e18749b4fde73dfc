package ismsd.shim;

/** The phone process, for the daemon alone. */
interface IShim {
    /**
     * Does a `ShimTask` of src/platform/shim/wire.rs and returns its answer. Both are JSON that names
     * binders by index.
     */
    byte[] perform(in byte[] task, inout List<IBinder> binders);
}
