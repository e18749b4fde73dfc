package rig.phone;

import android.os.Bundle;
import android.os.RemoteException;
import android.service.textclassifier.ITextClassifierCallback;
import android.service.textclassifier.ITextClassifierService;
import android.service.textclassifier.TextClassifierService;
import android.view.textclassifier.TextClassificationSessionId;
import android.view.textclassifier.TextLinks;
import java.util.Map;

/** The text classifier's service, which finds one-time codes by the word before them. */
public final class FakeOtpClassifier extends ITextClassifierService.Default {
    /** A text that holds this has a code in the form that names the app it is for. */
    public static final String FOR_AN_APP = "<#> Your code is 123456 FA+9qCX9VSu";

    /** A text that holds this has a code in no particular form. */
    public static final String GENERIC = "Your PIN is 654321";

    @Override
    public void onGenerateLinks(
            TextClassificationSessionId session,
            TextLinks.Request request,
            ITextClassifierCallback callback)
            throws RemoteException {
        String text = request.getText().toString();
        TextLinks.Builder links = new TextLinks.Builder(text);
        if (text.contains(FOR_AN_APP)) {
            links.addLink(0, text.length(), Map.of("sms_retriever_otp", 1f));
        } else if (text.contains(GENERIC)) {
            links.addLink(0, text.length(), Map.of("otp", 1f));
        }
        Bundle answer = new Bundle();
        TextClassifierService.putResponse(answer, links.build());
        callback.onSuccess(answer);
    }
}
