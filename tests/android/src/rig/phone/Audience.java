package rig.phone;

import android.app.BroadcastOptions;
import android.content.Intent;
import android.content.pm.PackageManager;
import android.os.Bundle;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import rig.Identity;
import rig.Reflect;

/**
 * Whom a broadcast is for.
 *
 * @param apps those that the activity manager would give it to, if each had a receiver for it
 * @param options its BroadcastOptions, by key
 */
public record Audience(int user, List<Identity> apps, Map<String, String> options)
        implements Serializable {
    @SuppressWarnings("deprecation") // Bundle.get is the only way to read a value of any type.
    static Audience of(
            FakePackages packages, Intent intent, String permission, int user, Bundle options) {
        BroadcastOptions rules =
                options == null ? BroadcastOptions.makeBasic() : new BroadcastOptions(options);
        String[] only = Release.NUMBER < 17 ? null : Reflect.call(rules, "getIncludedPackages");
        String target = intent.getComponent() == null ? null : intent.getComponent().getPackageName();
        List<Identity> apps =
                Arrays.stream(Identity.values())
                        .filter(app -> app != Identity.PHONE && app.isInstalledFor(user))
                        .filter(app -> target == null || target.equals(app.packageName))
                        .filter(app -> permission == null || holds(packages, app, permission))
                        .filter(app -> only == null || List.of(only).contains(app.packageName))
                        .filter(app -> rules.testRequireCompatChange(app.uid))
                        .toList();
        Map<String, String> described = new TreeMap<>();
        Bundle given = options == null ? Bundle.EMPTY : options;
        for (String key : given.keySet()) {
            described.put(key, Arrays.deepToString(new Object[] {given.get(key)}));
        }
        return new Audience(user, apps, described);
    }

    private static boolean holds(FakePackages packages, Identity app, String permission) {
        return packages.check(permission, app.uid) == PackageManager.PERMISSION_GRANTED;
    }
}
