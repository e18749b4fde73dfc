package rig;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Comparator;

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

    /** Changes what reflection reads in a constant. Compiled code keeps the old value. */
    public static void setConstant(Class<?> type, String name, int value) {
        Field field = field(type, name);
        // Reading it initialises the class, which would otherwise undo the change.
        get(type, name);
        UNSAFE.putInt(UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field), value);
    }

    /** Makes an instance without running a constructor. */
    public static <T> T blank(Class<T> type) {
        try {
            return type.cast(UNSAFE.allocateInstance(type));
        } catch (InstantiationException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Calls the constructor, hidden or not, that fits the arguments. */
    public static <T> T construct(Class<T> type, Object... args) {
        return asOnly(type, type, args);
    }

    /** Makes an instance, running only the constructor of one of its superclasses. */
    public static <T> T asOnly(Class<T> type, Class<? super T> base, Object... args) {
        for (Constructor<?> candidate : base.getDeclaredConstructors()) {
            Class<?>[] parameters = candidate.getParameterTypes();
            if (parameters.length == args.length && parameters[0].isInstance(args[0])) {
                try {
                    return type.cast(
                            sun.reflect.ReflectionFactory.getReflectionFactory()
                                    .newConstructorForSerialization(type, candidate)
                                    .newInstance(args));
                } catch (ReflectiveOperationException e) {
                    throw new IllegalStateException(e);
                }
            }
        }
        throw new IllegalArgumentException(base + " has no such constructor");
    }

    /**
     * Calls a method of an object, or a static method of a class, by its name. The method gets as
     * many of the arguments as it takes, since a newer release often adds one at the end.
     */
    @SuppressWarnings("unchecked")
    public static <T> T call(Object owner, String name, Object... args) {
        Class<?> type = owner instanceof Class<?> named ? named : owner.getClass();
        Method method =
                Arrays.stream(type.getMethods())
                        .filter(it -> it.getName().equals(name))
                        .filter(it -> it.getParameterCount() <= args.length)
                        .max(Comparator.comparingInt(Method::getParameterCount))
                        .orElseThrow(() -> new IllegalArgumentException(type + " has no " + name));
        try {
            method.setAccessible(true);
            return (T) method.invoke(owner, Arrays.copyOf(args, method.getParameterCount()));
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    /** A class that not every release has. */
    public static Class<?> type(String name) {
        try {
            return Class.forName(name);
        } catch (ClassNotFoundException e) {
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
