/* libGammu as a peer; main.rs has the protocol. */

#include <gammu.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#define BATCH_NANOS 2e5
#define EFFORT_NANOS 2e9
#define MAX_PDUS 16

struct test_case {
    const char *to;
    unsigned char text[8192];
    unsigned char pdus[MAX_PDUS][256];
    size_t lengths[MAX_PDUS];
    int count;
};

static size_t from_hex(const char *hex, unsigned char *bytes, size_t room)
{
    size_t length = 0;
    while (length < room && sscanf(hex + 2 * length, "%2hhx", &bytes[length]) == 1)
        length++;
    return length;
}

/* Counts the parts, or gives -1. */
static int encode(struct test_case *test)
{
    static GSM_MultiPartSMSInfo info;
    static GSM_MultiSMSMessage parts;
    unsigned char frame[512];
    int length;

    GSM_ClearMultiPartSMSInfo(&info);
    info.EntriesNum = 1;
    info.Entries[0].ID = SMS_ConcatenatedAutoTextLong;
    info.Entries[0].Buffer = test->text;
    if (GSM_EncodeMultiPartSMS(NULL, &info, &parts) != ERR_NONE)
        return -1;
    for (int i = 0; i < parts.Number; i++) {
        EncodeUnicode(parts.SMS[i].Number, test->to, strlen(test->to));
        parts.SMS[i].PDU = SMS_Submit;
        if (GSM_EncodeSMSFrame(NULL, &parts.SMS[i], frame, PHONE_SMSSubmit, &length, TRUE) != ERR_NONE)
            return -1;
    }
    return parts.Number;
}

/* Counts the units, or gives -1. */
static int decode(struct test_case *test)
{
    static GSM_SMSMessage message;
    int units = 0;

    for (int i = 0; i < test->count; i++) {
        if (GSM_DecodePDUFrame(NULL, &message, test->pdus[i], test->lengths[i], NULL, TRUE) != ERR_NONE)
            return -1;
        units += message.Length;
    }
    return units;
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

static void measure(int (*work)(struct test_case *), struct test_case *test)
{
    double best = EFFORT_NANOS;
    long calls = 1;

    for (double start = now(); now() - start < EFFORT_NANOS;) {
        double batch = now();
        for (long call = 0; call < calls; call++)
            work(test);
        double each = (now() - batch) / calls;
        best = each < best ? each : best;
        calls = BATCH_NANOS / best + 1;
    }
    printf("%f %d ", best, work(test));
}

int main(void)
{
    static char line[32768];
    static struct test_case test;

    while (fgets(line, sizeof line, stdin)) {
        memset(&test, 0, sizeof test);
        test.to = strtok(line, " ");
        from_hex(strtok(NULL, " "), test.text, sizeof test.text - 2);
        for (char *hex; test.count < MAX_PDUS && (hex = strtok(NULL, " \n")); test.count++)
            test.lengths[test.count] = from_hex(hex, test.pdus[test.count], sizeof test.pdus[0]);
        measure(encode, &test);
        measure(decode, &test);
        puts("");
    }
    return 0;
}
