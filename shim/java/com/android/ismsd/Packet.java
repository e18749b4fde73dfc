package com.android.ismsd;

import static java.nio.charset.StandardCharsets.UTF_8;

import android.app.PendingIntent;
import android.content.IIntentSender;
import android.os.IBinder;
import com.android.internal.telephony.uicc.IccUtils;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.json.JSONArray;
import org.json.JSONException;
import org.json.JSONObject;

/**
 * What crosses JNI: a JSON object, and binders that it names by index. The Rust types in
 * src/platform/shim/wire.rs and shim/jni/src/protocol.rs define the fields.
 */
final class Packet {
    private final JSONObject mFields;
    private final List<Object> mBinders;

    Packet() {
        this(new JSONObject(), new ArrayList<>());
    }

    Packet(String op) {
        this();
        put("op", op);
    }

    private Packet(JSONObject fields, List<Object> binders) {
        mFields = fields;
        mBinders = binders;
    }

    /** Reads the JSON in UTF-8, followed by the binders. */
    static Packet unpack(Object[] packed) {
        try {
            JSONObject fields = new JSONObject(new String((byte[]) packed[0], UTF_8));
            return new Packet(fields, Arrays.asList(packed).subList(1, packed.length));
        } catch (JSONException e) {
            // The cause would quote the packet, and with it a message.
            throw new IllegalArgumentException("a packet is not JSON");
        }
    }

    Object[] pack() {
        List<Object> packed = new ArrayList<>(mBinders);
        packed.add(0, mFields.toString().getBytes(UTF_8));
        return packed.toArray();
    }

    /** A new object to nest in this one. The two share their binders. */
    Packet child() {
        return new Packet(new JSONObject(), mBinders);
    }

    /** Adds a number, flag, string, binder, intent, child, array or list of those. */
    Packet put(String name, Object value) {
        try {
            mFields.put(name, toJson(value));
            return this;
        } catch (JSONException e) {
            throw new IllegalArgumentException("cannot write " + name);
        }
    }

    private Object toJson(Object value) {
        if (value instanceof PendingIntent) {
            return toJson(((PendingIntent) value).getTarget().asBinder());
        } else if (value instanceof IBinder) {
            mBinders.add(value);
            return mBinders.size() - 1;
        } else if (value instanceof byte[]) {
            byte[] bytes = (byte[]) value;
            return toJson(IntStream.range(0, bytes.length).map(i -> bytes[i] & 0xFF).toArray());
        } else if (value instanceof int[]) {
            return toJson(Arrays.asList(Arrays.stream((int[]) value).boxed().toArray()));
        } else if (value instanceof List) {
            JSONArray array = new JSONArray();
            ((List<?>) value).forEach(member -> array.put(toJson(member)));
            return array;
        }
        return value instanceof Packet ? ((Packet) value).mFields : value;
    }

    boolean has(String name) {
        return !mFields.isNull(name);
    }

    boolean is(String name) {
        return mFields.optBoolean(name);
    }

    int getInt(String name) {
        return (int) getLong(name);
    }

    long getLong(String name) {
        return ((Number) mFields.opt(name)).longValue();
    }

    String getString(String name) {
        return has(name) ? mFields.optString(name) : null;
    }

    int[] getInts(String name) {
        return ints(mFields.optJSONArray(name));
    }

    byte[] getBytes(String name) {
        return has(name) ? bytes(getInts(name)) : null;
    }

    String getHex(String name) {
        return IccUtils.bytesToHexString(getBytes(name));
    }

    byte[][] getByteArrays(String name) {
        return members(name).stream().map(a -> bytes(ints(a))).toArray(byte[][]::new);
    }

    /** Texts travel as their UTF-16 units, so that a lone surrogate survives. */
    List<String> getTexts(String name) {
        List<String> texts = new ArrayList<>();
        members(name).stream().map(Packet::ints)
                .forEach(u -> texts.add(new String(u, 0, u.length)));
        return texts;
    }

    Packet getChild(String name) {
        return has(name) ? new Packet(mFields.optJSONObject(name), mBinders) : null;
    }

    List<Packet> getChildren(String name) {
        List<Packet> children = new ArrayList<>();
        members(name).forEach(member -> children.add(new Packet((JSONObject) member, mBinders)));
        return children;
    }

    IBinder getBinder(String name) {
        return has(name) ? (IBinder) mBinders.get(getInt(name)) : null;
    }

    PendingIntent getIntent(String name) {
        return has(name) ? intentAt(getInt(name)) : null;
    }

    PendingIntent[] getIntents(String name) {
        return Arrays.stream(getInts(name)).mapToObj(this::intentAt).toArray(PendingIntent[]::new);
    }

    private PendingIntent intentAt(int index) {
        return new PendingIntent(IIntentSender.Stub.asInterface((IBinder) mBinders.get(index)));
    }

    private List<Object> members(String name) {
        JSONArray array = mFields.optJSONArray(name);
        return Arrays.asList(IntStream.range(0, array.length()).mapToObj(array::opt).toArray());
    }

    private static int[] ints(Object member) {
        JSONArray array = (JSONArray) member;
        return IntStream.range(0, array.length()).map(array::optInt).toArray();
    }

    private static byte[] bytes(int[] values) {
        byte[] bytes = new byte[values.length];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) values[i];
        }
        return bytes;
    }
}
