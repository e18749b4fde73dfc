package com.android.ismsd;

import android.content.ContentProvider;
import android.content.ContentValues;
import android.database.Cursor;
import android.database.MatrixCursor;
import android.net.Uri;
import com.android.internal.telephony.uicc.IccUtils;

/**
 * What stock's inbound handler takes for the provider's raw table: the parts of one message, which
 * the daemon has joined and has on disk. The handler deletes them when it is done with the message.
 */
final class InboxRawTable extends ContentProvider {
    private volatile byte[][] mPdus;
    private volatile String[] mSenders;
    private volatile boolean mDeleted;

    /** Takes each part's PDU, and the sender that is looked up among the blocked numbers. */
    void fill(byte[][] pdus, String[] senders) {
        mPdus = pdus;
        mSenders = senders;
        mDeleted = false;
    }

    boolean isDeleted() {
        return mDeleted;
    }

    /** The other columns stay null, so the handler takes the port from its tracker. */
    @Override
    public Cursor query(Uri uri, String[] columns, String where, String[] arguments, String order) {
        MatrixCursor rows = new MatrixCursor(columns);
        for (int i = 0; i < mPdus.length; i++) {
            rows.newRow().add("pdu", IccUtils.bytesToHexString(mPdus[i])).add("sequence", i + 1)
                    .add("display_originating_addr", mSenders[i]);
        }
        return rows;
    }

    @Override
    public int delete(Uri uri, String where, String[] arguments) {
        mDeleted = true;
        return mPdus.length;
    }

    @Override
    public Uri insert(Uri uri, ContentValues values) {
        throw new UnsupportedOperationException("the daemon stores messages");
    }

    @Override
    public int update(Uri uri, ContentValues values, String where, String[] arguments) {
        throw new UnsupportedOperationException("the daemon stores messages");
    }

    @Override
    public String getType(Uri uri) {
        return null;
    }

    @Override
    public boolean onCreate() {
        return true;
    }
}
