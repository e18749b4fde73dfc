package rig.phone;

import android.content.ContentResolver;
import android.content.ContentUris;
import android.content.ContentValues;
import android.content.Context;
import android.content.IContentProvider;
import android.database.Cursor;
import android.database.DatabaseUtils;
import android.database.sqlite.SQLiteDatabase;
import android.net.Uri;
import android.os.Bundle;
import android.provider.BlockedNumberContract;
import android.provider.Settings;
import android.provider.Telephony.Sms;
import android.text.format.DateUtils;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import rig.Reflect;

/** The real ContentResolver over three fake providers: SMS, settings and blocked numbers. */
public final class FakeProviders extends ContentResolver {
    public final Set<String> blockedNumbers = ConcurrentHashMap.newKeySet();

    private final IContentProvider provider =
            Reflect.implement(
                    IContentProvider.class, (self, method, args) -> serve(method.getName(), args));
    private final SQLiteDatabase database = open();

    FakeProviders(Context context) {
        super(context);
        // On a JVM, LruCache fails when it must evict. So ids are bound, to keep statements few.
        database.setMaxSqlCacheSize(SQLiteDatabase.MAX_SQL_CACHE_SIZE);
        database.execSQL(
                "CREATE TABLE sms (_id INTEGER PRIMARY KEY, type INTEGER, sub_id INTEGER,"
                        + " address, body, date, seen, read, creator, status DEFAULT -1,"
                        + " error_code DEFAULT -1, restricted INTEGER)");
        database.execSQL(
                "CREATE TABLE raw (_id INTEGER PRIMARY KEY, pdu TEXT, date INTEGER, address TEXT,"
                        + " display_originating_addr TEXT, reference_number INTEGER,"
                        + " sequence INTEGER, count INTEGER, destination_port INTEGER,"
                        + " message_body TEXT, sub_id INTEGER, deleted INTEGER DEFAULT 0)");
    }

    /**
     * In memory, unless the benchmark names a file. Like the real provider's, that file has Android's
     * default journal and sync modes, and no write-ahead log.
     */
    private static SQLiteDatabase open() {
        String file = System.getenv("ISMSD_PROVIDER_FILE");
        return file == null
                ? SQLiteDatabase.create(null)
                : SQLiteDatabase.openOrCreateDatabase(file, null);
    }

    void reset() {
        blockedNumbers.clear();
        database.delete("sms", null, null);
    }

    /** The rows of content://sms, without their times. */
    public ArrayList<Map<String, Object>> messages() {
        ArrayList<Map<String, Object>> rows = new ArrayList<>();
        try (Cursor cursor = database.rawQuery("SELECT * FROM sms", null)) {
            while (cursor.moveToNext()) {
                ContentValues values = new ContentValues();
                DatabaseUtils.cursorRowToContentValues(cursor, values);
                values.remove(Sms.DATE);
                rows.add(new TreeMap<>(values.getValues()));
            }
        }
        return rows;
    }

    private Object serve(String method, Object[] args) {
        return switch (method) {
            case "call" -> call((String) args[1], (String) args[3]);
            case "query" -> query(new Rows(args[1], args[3]), (String[]) args[2]);
            case "insert" -> insert(new Rows(args[1], null), (ContentValues) args[2]);
            case "update" -> update(new Rows(args[1], args[3]), (ContentValues) args[2]);
            case "delete" -> delete(new Rows(args[1], args[2]));
            default -> throw new UnsupportedOperationException(method);
        };
    }

    /** A setting is the Java property "settings.NAME". */
    private Bundle call(String authority, String argument) {
        Bundle answer = new Bundle();
        if (authority.equals(Settings.AUTHORITY)) {
            answer.putString(
                    Settings.NameValueTable.VALUE, System.getProperty("settings." + argument));
            return answer;
        }
        // Settings are cached, and the SMS provider lives in the phone process. This one does not.
        Outside.call();
        if (argument != null && blockedNumbers.contains(argument)) {
            answer.putInt(
                    BlockedNumberContract.RES_BLOCK_STATUS,
                    BlockedNumberContract.STATUS_BLOCKED_IN_LIST);
        }
        return answer;
    }

    /** The rows that a URI of the SMS provider and a selection name. */
    private record Rows(Uri uri, Bundle selection) {
        Rows(Object uri, Object selection) {
            this((Uri) uri, selection == null ? Bundle.EMPTY : (Bundle) selection);
        }

        String table() {
            return uri.getPathSegments().contains("raw") ? "raw" : "sms";
        }

        String where() {
            return DatabaseUtils.concatenateWhere(
                    id() == null ? null : "_id = ?", selection.getString(QUERY_ARG_SQL_SELECTION));
        }

        String[] arguments() {
            String[] given = selection.getStringArray(QUERY_ARG_SQL_SELECTION_ARGS);
            String[] own = id() == null ? null : new String[] {id()};
            return given == null ? own : DatabaseUtils.appendSelectionArgs(own, given);
        }

        private String id() {
            String last = uri.getLastPathSegment();
            return last != null && last.matches("\\d+") ? last : null;
        }
    }

    private Cursor query(Rows rows, String[] columns) {
        return database.query(
                rows.table(), columns, rows.where(), rows.arguments(), null, null, null);
    }

    private Uri insert(Rows rows, ContentValues values) {
        if (rows.uri.equals(Sms.Sent.CONTENT_URI)) {
            values.put(Sms.TYPE, Sms.MESSAGE_TYPE_SENT);
        } else if (rows.uri.equals(Sms.Outbox.CONTENT_URI)) {
            values.put(Sms.TYPE, Sms.MESSAGE_TYPE_OUTBOX);
        }
        return ContentUris.withAppendedId(
                Sms.CONTENT_URI, database.insertOrThrow(rows.table(), null, values));
    }

    private int update(Rows rows, ContentValues values) {
        return database.update(rows.table(), values, rows.where(), rows.arguments());
    }

    /**
     * As in the real provider, deleting from content://sms/raw marks the rows, by which a repeat is
     * known. They go once the service centre's date on them is an hour old.
     */
    private int delete(Rows rows) {
        if (rows.uri.getPathSegments().equals(List.of("raw"))) {
            ContentValues deleted = new ContentValues();
            deleted.put("deleted", 1);
            int marked = update(rows, deleted);
            long hourAgo = System.currentTimeMillis() - DateUtils.HOUR_IN_MILLIS;
            database.delete("raw", "deleted = 1 AND date < ?", new String[] {"" + hourAgo});
            return marked;
        }
        return database.delete(rows.table(), rows.where(), rows.arguments());
    }

    @Override
    protected IContentProvider acquireProvider(Context context, String authority) {
        Set<String> known = Set.of("sms", Settings.AUTHORITY, BlockedNumberContract.AUTHORITY);
        return known.contains(authority) ? provider : null;
    }

    @Override
    protected IContentProvider acquireUnstableProvider(Context context, String authority) {
        return acquireProvider(context, authority);
    }

    @Override
    public boolean releaseProvider(IContentProvider released) {
        return true;
    }

    @Override
    public boolean releaseUnstableProvider(IContentProvider released) {
        return true;
    }

    @Override
    public void unstableProviderDied(IContentProvider dead) {}
}
