import static org.junit.Assert.assertEquals;

import android.telephony.ServiceState;
import com.android.internal.telephony.PhoneConstants;
import java.util.List;
import org.junit.Test;
import rig.App;
import rig.Device;
import rig.Event.Fired;
import rig.Event.Submit;
import rig.Identity;

/** The radio HAL's process dies, and RIL fails its requests and connects to the next one. */
public class HalDeathTest {
    /** ServiceStateTracker would report the radio off until the new HAL has switched it on. */
    private static void restartHal(Device device) {
        device.run(
                phone -> {
                    phone.radio(0).restartHal();
                    phone.awaitIdle();
                    for (int state :
                            List.of(ServiceState.STATE_POWER_OFF, ServiceState.STATE_IN_SERVICE)) {
                        phone.phone(0).setService(PhoneConstants.PHONE_TYPE_GSM, state);
                        phone.awaitIdle();
                    }
                });
    }

    @Test
    public void aPartAtTheModemFailsAsOnStockAndroidAndIsNotRepeated() {
        assertEquals(diesUnderAPart(Device.stock()), diesUnderAPart(Device.ismsd()));
    }

    private static int diesUnderAPart(Device device) {
        App.Sending sending = device.app(Identity.MESSAGING).send(Pdus.FRIEND, "Perhaps sent");
        device.nextSubmit();
        restartHal(device);
        Fired result = sending.sent().get(0).next();
        Checks.assertSends(device, "The next part is a new one");
        assertEquals(List.of(), sending.sent().get(0).drain());
        return result.code();
    }

    @Test
    public void reportsAndTextsArriveThroughTheNextHal() {
        Device device = Device.ismsd();
        App.Sending sending = device.app(Identity.MESSAGING).send(Pdus.FRIEND, "Before");
        device.acceptAll(sending, 77);
        Checks.assertSent(sending.sent().get(0));
        restartHal(device);

        device.receiveReport(Pdus.report(77, Pdus.FRIEND, 0));
        Checks.assertAcknowledged(device);
        assertEquals(0, Checks.reportIn(sending.delivered().next()).getStatus());
        Checks.assertReceives(device, "After the HAL's restart");
    }

    @Test
    public void theOtherSimCarriesOn() {
        Device device = Device.ismsd();
        App.Sending sending =
                device.app(Identity.MESSAGING).send(Device.SUB_IDS.get(1), Pdus.FRIEND, "2", false);
        Submit submit = device.nextSubmit();
        restartHal(device);
        device.accept(submit, 1);
        Checks.assertSent(sending.sent().get(0));
    }
}
