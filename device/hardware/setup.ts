// The script that prepares a Raspberry Pi: config.txt lines, a udev rule and a systemd unit.
import { BUTTONS, ENCODER, GROUP, LED } from './board.ts';

export interface Setup {
  /** The words that start peertail. */
  command: string[];
  user: string;
  /** The owner-only file with the URL. */
  urlFile: string;
}

const SERVICE = 'peertail-device.service';

const OVERLAYS = [
  ...Object.entries(BUTTONS).map(
    ([name, { gpio, keycode }]) =>
      `dtoverlay=gpio-key,gpio=${gpio},keycode=${keycode},label=peertail-${name}`,
  ),
  `dtoverlay=rotary-encoder,pin_a=${ENCODER.a},pin_b=${ENCODER.b},relative_axis=1`,
  `dtoverlay=gpio-led,gpio=${LED.gpio},label=${LED.label}`,
];

const UDEV_RULES = [
  `SUBSYSTEM=="input", KERNEL=="event*", KERNELS=="button@*|rotary@*", GROUP="${GROUP}", MODE="0660"`,
  `SUBSYSTEM=="leds", KERNEL=="${LED.label}", ACTION=="add", RUN+="/bin/chgrp ${GROUP} /sys%p/brightness", RUN+="/bin/chmod g+w /sys%p/brightness"`,
];

export function setupScript(setup: Setup): string {
  return `#!/bin/sh
# Makes this Raspberry Pi a peertail desk display. Read it, run it with "sudo sh", and reboot.
set -eu

# 1. The link, in a file that only its owner can read, so that no process list shows it.
url_file=${shellWord(setup.urlFile)}
if [ ! -s "$url_file" ]; then
  printf 'Paste the share link: '
  read -r url
  mkdir -p "$(dirname "$url_file")"
  (umask 077 && printf '%s\\n' "$url" > "$url_file")
fi
chmod 600 "$url_file"

# 2. config.txt: the buttons, the encoder and the LED.
config=/boot/firmware/config.txt
[ -f "$config" ] || config=/boot/config.txt
grep -q 'label=peertail' "$config" || cat >> "$config" <<'END'

[all]
${OVERLAYS.join('\n')}
END

# 3. The udev rule, which opens them to the group "${GROUP}".
cat > /etc/udev/rules.d/99-peertail.rules <<'END'
${UDEV_RULES.join('\n')}
END

# 4. The systemd unit, which takes the place of the login prompt on the first console.
cat > /etc/systemd/system/${SERVICE} <<'END'
${unit(setup)}
END
systemctl disable getty@tty1.service
systemctl enable ${SERVICE}
echo 'Done. Reboot to start the display.'
`;
}

/** It does not wait for the network: the screen says that it is away. */
function unit({ command, user, urlFile }: Setup): string {
  return `[Unit]
Description=peertail desk display
After=systemd-user-sessions.service getty@tty1.service
Conflicts=getty@tty1.service
StartLimitIntervalSec=0

[Service]
User=${user}
SupplementaryGroups=${GROUP}
NoNewPrivileges=yes
LoadCredential=url:${urlFile.replaceAll('%', '%%')}
Environment=TERM=linux
ExecStart=${command.map(unitWord).join(' ')} device --url-file \${CREDENTIALS_DIRECTORY}/url
TTYPath=/dev/tty1
TTYReset=yes
TTYVHangup=yes
StandardInput=tty
StandardOutput=tty
StandardError=journal
Restart=always
RestartSec=2

[Install]
WantedBy=multi-user.target`;
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function unitWord(text: string): string {
  return /^[\w/.@+-]+$/.test(text) ? text : JSON.stringify(text).replace(/[%$]/g, '$&$&');
}
