package rig.phone;

import android.content.Intent;
import android.service.carrier.CarrierMessagingService;
import android.service.carrier.MessagePdu;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import rig.Event;
import rig.Link;

/** A carrier's app, on the real CarrierMessagingService, that always gives the same answers. */
public final class FakeCarrierApp extends CarrierMessagingService {
    /** It was offered a message. Data is one text: its port, a colon and its hex. */
    public record Offer(List<String> texts, int subId, String to, int flags) implements Event {}

    /** The TP-MR of the first part that it sends. */
    public static final int REFERENCE = 40;

    private final int sendStatus;
    private final int receiveOptions;

    private FakeCarrierApp(int sendStatus, int receiveOptions) {
        this.sendStatus = sendStatus;
        this.receiveOptions = receiveOptions;
    }

    /** Installs it until the next reset, with a SEND_STATUS_* and its RECEIVE_OPTIONS_*. */
    public static void install(PhoneProcess phone, int sendStatus, int receiveOptions) {
        FakeCarrierApp app = new FakeCarrierApp(sendStatus, receiveOptions);
        phone.context.boundServices.put(
                SERVICE_INTERFACE, app.onBind(new Intent(SERVICE_INTERFACE)));
    }

    @Override
    public void onSendTextSms(
            String text, int subId, String to, int flags, ResultCallback<SendSmsResult> done) {
        Link.report(new Offer(List.of(text), subId, to, flags));
        answer(done, new SendSmsResult(sendStatus, REFERENCE));
    }

    @Override
    public void onSendDataSms(
            byte[] data,
            int subId,
            String to,
            int port,
            int flags,
            ResultCallback<SendSmsResult> done) {
        onSendTextSms(port + ":" + HexFormat.of().formatHex(data), subId, to, flags, done);
    }

    @Override
    public void onSendMultipartTextSms(
            List<String> parts,
            int subId,
            String to,
            int flags,
            ResultCallback<SendMultipartSmsResult> done) {
        Link.report(new Offer(List.copyOf(parts), subId, to, flags));
        int[] references = IntStream.range(REFERENCE, REFERENCE + parts.size()).toArray();
        answer(done, new SendMultipartSmsResult(sendStatus, references));
    }

    @Override
    public void onReceiveTextSms(
            MessagePdu pdu, String format, int port, int subId, ResultCallback<Integer> done) {
        answer(done, receiveOptions);
    }

    private static <T> void answer(ResultCallback<T> done, T result) {
        try {
            done.onReceiveResult(result);
        } catch (android.os.RemoteException e) {
            throw new IllegalStateException(e);
        }
    }
}
