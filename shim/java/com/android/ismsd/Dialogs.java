package com.android.ismsd;

import android.app.AlertDialog;
import android.content.Context;
import android.content.DialogInterface;
import android.content.pm.PackageItemInfo;
import android.content.pm.PackageManager;
import android.os.UserHandle;
import android.telephony.SmsManager;
import android.text.Html;
import android.text.TextUtils;
import android.util.Log;
import android.view.LayoutInflater;
import android.view.View;
import android.view.WindowManager;
import android.widget.CheckBox;
import android.widget.TextView;
import com.android.internal.R;
import com.android.internal.telephony.Phone;
import java.util.HashMap;
import java.util.Map;

/** Asks the user whether a message may go, in Android's own words. It runs on the main thread. */
final class Dialogs {
    private final Shim mShim;
    /** Kept until the message is released, since a daemon that restarts asks again. */
    private final Map<Long, Question> mQuestions = new HashMap<>();

    Dialogs(Shim shim) {
        mShim = shim;
    }

    void ask(Phone phone, Task.Question task) {
        Question question = mQuestions.get(task.id);
        if (question == null) {
            question = new Question(phone, task);
            mQuestions.put(task.id, question);
            if (!Shim.attempt(question::show)) {
                question.answer(Task.Answer.DENY);
            }
        } else if (question.mAnswer != null) {
            question.answer(question.mAnswer);
        }
    }

    void close(long id) {
        Question question = mQuestions.remove(id);
        if (question != null && question.mDialog != null) {
            question.mDialog.dismiss();
        }
    }

    private final class Question implements DialogInterface.OnClickListener {
        private final Phone mPhone;
        private final Context mContext;
        private final Task.Question mTask;
        private AlertDialog mDialog;
        private boolean mRemember;
        private Task.Answer mAnswer;

        Question(Phone phone, Task.Question task) {
            mPhone = phone;
            mContext = phone.getContext();
            mTask = task;
        }

        void show() {
            boolean rateLimit = mTask.reason == Task.Reason.RATE_LIMIT;
            CharSequence question = text(rateLimit
                    ? R.string.sms_control_message : R.string.sms_short_code_confirm_message);
            AlertDialog.Builder builder = new AlertDialog.Builder(mContext);
            builder.setOnCancelListener(dialog -> answer(Task.Answer.DENY));
            if (rateLimit) {
                builder.setTitle(R.string.sms_control_title);
                builder.setIcon(R.drawable.stat_sys_warning);
                builder.setMessage(question);
                builder.setPositiveButton(R.string.sms_control_yes, this);
                builder.setNegativeButton(R.string.sms_control_no, this);
            } else {
                builder.setView(shortCodeView(question));
                builder.setPositiveButton(R.string.sms_short_code_confirm_allow, this);
                builder.setNegativeButton(R.string.sms_short_code_confirm_deny, this);
            }
            mDialog = builder.create();
            @SuppressWarnings("deprecation") // Deprecated for apps; the system's dialogs use it.
            int type = WindowManager.LayoutParams.TYPE_SYSTEM_ALERT;
            mDialog.getWindow().setType(type);
            mDialog.show();
        }

        private View shortCodeView(CharSequence question) {
            View view = LayoutInflater.from(mContext)
                    .inflate(R.layout.sms_short_code_confirmation_dialog, null);
            TextView message = view.findViewById(R.id.sms_short_code_confirm_message);
            TextView detail = view.findViewById(R.id.sms_short_code_detail_message);
            TextView undo = view.findViewById(R.id.sms_short_code_remember_undo_instruction);
            CheckBox remember = view.findViewById(R.id.sms_short_code_remember_choice_checkbox);
            message.setText(question);
            detail.setText(mTask.reason == Task.Reason.PREMIUM
                    ? R.string.sms_premium_short_code_details
                    : R.string.sms_short_code_details);
            remember.setOnCheckedChangeListener((box, checked) -> {
                mRemember = checked;
                undo.setText(checked
                        ? mContext.getText(R.string.sms_short_code_remember_undo_instruction)
                        : "");
                mDialog.getButton(DialogInterface.BUTTON_POSITIVE).setText(checked
                        ? R.string.sms_short_code_confirm_always_allow
                        : R.string.sms_short_code_confirm_allow);
                mDialog.getButton(DialogInterface.BUTTON_NEGATIVE).setText(checked
                        ? R.string.sms_short_code_confirm_never_allow
                        : R.string.sms_short_code_confirm_deny);
            });
            return view;
        }

        private CharSequence text(int resource) {
            CharSequence app = mTask.packageName;
            PackageManager packages = mContext.getPackageManager();
            try {
                UserHandle user = UserHandle.getUserHandleForUid(mTask.uid);
                app = packages.getApplicationInfoAsUser(app.toString(), 0, user).loadSafeLabel(
                        packages, PackageItemInfo.DEFAULT_MAX_LABEL_SIZE_PX,
                        TextUtils.SAFE_STRING_FLAG_TRIM | TextUtils.SAFE_STRING_FLAG_FIRST_LINE);
            } catch (PackageManager.NameNotFoundException e) {
                Log.i(Shim.TAG, "The sender has gone, so its package name stands for it");
            }
            String html = mContext.getString(resource, Html.escapeHtml(app),
                    mTask.destination);
            return Html.fromHtml(html, Html.FROM_HTML_MODE_LEGACY);
        }

        @Override
        public void onClick(DialogInterface dialog, int button) {
            boolean allow = button == DialogInterface.BUTTON_POSITIVE;
            if (mTask.reason != Task.Reason.RATE_LIMIT) {
                // Even "ask" is recorded, for that is what lists the app in Settings.
                int always = allow
                        ? SmsManager.PREMIUM_SMS_CONSENT_ALWAYS_ALLOW
                        : SmsManager.PREMIUM_SMS_CONSENT_NEVER_ALLOW;
                mPhone.mSmsUsageMonitor.setPremiumSmsPermission(mTask.packageName,
                        mRemember ? always : SmsManager.PREMIUM_SMS_CONSENT_ASK_USER);
            }
            answer(allow ? Task.Answer.ALLOW : mRemember ? Task.Answer.NEVER : Task.Answer.DENY);
        }

        void answer(Task.Answer answer) {
            mAnswer = answer;
            mShim.worker.post(() -> mShim.daemon().tellAnswer(mTask.id, answer));
        }
    }
}
