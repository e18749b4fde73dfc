package rig;

import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;

/** Reaches the fields that a device's start-up would fill. */
public final class Reflect {
    private static final sun.misc.Unsafe UNSAFE = get(sun.misc.Unsafe.class, "theUnsafe");

    private Reflect() {}

    /** Reads a field of an object, or a static field of a class. */
    @SuppressWarnings("unchecked")
    public static <T> T get(Object owner, String name) {
        try {
            return (T) field(owner, name).get(owner);
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Writes a field of an object, or a static field of a class. */
    public static void set(Object owner, String name, Object value) {
        try {
            field(owner, name).set(owner, value);
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Makes an instance without running a constructor. */
    public static <T> T blank(Class<T> type) {
        try {
            return type.cast(UNSAFE.allocateInstance(type));
        } catch (InstantiationException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Implements an interface with one function. */
    public static <T> T implement(Class<T> type, InvocationHandler handler) {
        return type.cast(
                Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
    }

    private static Field field(Object owner, String name) {
        Class<?> start = owner instanceof Class<?> type ? type : owner.getClass();
        for (Class<?> type = start; type != null; type = type.getSuperclass()) {
            try {
                Field field = type.getDeclaredField(name);
                field.setAccessible(true);
                return field;
            } catch (NoSuchFieldException e) {
                // It may be a superclass's.
            }
        }
        throw new IllegalArgumentException(start + " has no field " + name);
    }
}
