package com.android.ismsd;

import android.telephony.PhoneNumberUtils;
import com.android.internal.telephony.CommandsInterface;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * One SIM's service centre, for the ImsService when the sender names none. A part for the modem
 * needs no address: to the radio HAL, none means this very one.
 */
final class DefaultSmsc {
    private static final int TIMEOUT_MS = 2000;

    private final CommandsInterface mCi;
    private final SafeHandler mWorker;
    /** The modem's answer since the latest message came, or null if it has not been asked. */
    private CompletableFuture<String> mAnswer;

    DefaultSmsc(CommandsInterface ci, SafeHandler worker) {
        mCi = ci;
        mWorker = worker;
    }

    /** The address may have been changed, so no message uses an answer that is older than it. */
    synchronized void forget() {
        mAnswer = null;
    }

    /** Asks the modem now, so that it can look while the daemon stores the message. */
    synchronized CompletableFuture<String> ask() {
        if (mAnswer == null) {
            CompletableFuture<String> answer = new CompletableFuture<>();
            mCi.getSmscAddress(mWorker.reply(reply ->
                    answer.complete(reply.exception == null ? (String) reply.result : null)));
            mAnswer = answer.completeOnTimeout(null, TIMEOUT_MS, TimeUnit.MILLISECONDS);
        }
        return mAnswer;
    }

    /** Gives the address as a PDU has it, or null if the modem names none, on the shim's thread. */
    void whenKnown(Consumer<byte[]> use) {
        ask().thenAccept(address -> mWorker.post(() -> use.accept(encode(address))));
    }

    /** Modems answer in many forms. One that cannot be read counts as none. */
    private static byte[] encode(String address) {
        String number = PhoneNumberUtils.extractNetworkPortion(address);
        return number == null || !number.matches("\\+?[0-9*#]{1,20}")
                ? null : PhoneNumberUtils.networkPortionToCalledPartyBCDWithLength(number);
    }
}
