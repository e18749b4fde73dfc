/** The differences from stock Android that the judge allows, by their names in the manual. */
enum Difference {
    MESSAGE_REFERENCE("Message reference"),
    SMSC("SMSC"),
    IMS_FORMAT("IMS format"),
    PART_ORDER("Order of parts"),
    MODEM_DEATH("Death of the modem"),
    ONE_PART_LIST("One-part list"),
    SECOND_USER("A secondary user's app"),
    BARRED_PREMIUM("Barred premium code"),
    REPEATS("Repeats");

    /** How its row in docs/compatibility.md begins. */
    final String row;

    Difference(String name) {
        row = "| " + name + " |";
    }
}
