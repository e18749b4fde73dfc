package rig;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a test of something that some releases of Android do not have. The runner says so. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface ReleaseLimit {
    /** The last release on which the test runs. */
    int last() default Integer.MAX_VALUE;

    /** The one release on which it does not run, where a later one has the feature again. */
    int except() default 0;

    String why();
}
