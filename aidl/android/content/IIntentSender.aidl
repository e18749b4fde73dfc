package android.content;

import android.content.Intent;
import android.os.Bundle;

/** What a PendingIntent holds. A client serves one of these for each result that it wants. */
oneway interface IIntentSender {
    /** `code` is the result code. ismsd passes null for everything after `intent`. */
    void send(int code, in @nullable Intent intent, @nullable String resolvedType,
            @nullable IBinder allowlistToken, @nullable IBinder finishedReceiver,
            @nullable String requiredPermission, in @nullable Bundle options);
}
