package dalvik.system;

import java.io.File;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;

/** Stands in for ART's, which reads dex: a loader of its own for jars of class files. */
public class PathClassLoader extends URLClassLoader {
    public PathClassLoader(String paths, ClassLoader parent) throws MalformedURLException {
        super(new URL[0], parent);
        for (String path : paths.split(File.pathSeparator)) {
            addURL(new File(path).toURI().toURL());
        }
    }
}
