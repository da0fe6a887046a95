// Sound as the server takes it: a WAV file of one channel, in base64.

const RATE = 16_000;
const LONGEST_SECONDS = 60;

export const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

const base64Of = (bytes) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

/** The browser reads formats that the server cannot, such as those in which it records. */
export async function asWav(blob, name) {
  const sound = await new OfflineAudioContext(1, 1, RATE).decodeAudioData(await blob.arrayBuffer()).catch(() => {
    throw new Error(`${name} is not a recording that this browser can read.`);
  });
  if (sound.duration > LONGEST_SECONDS + 1) throw new Error(`${name} is over the playground's ${LONGEST_SECONDS} seconds. \`ruleengine run\` takes any length.`);
  const channels = Array.from({ length: sound.numberOfChannels }, (_, at) => sound.getChannelData(at));
  const size = 2 * sound.length, file = new DataView(new ArrayBuffer(44 + size));
  new Uint8Array(file.buffer).set(new TextEncoder().encode("RIFF....WAVEfmt ....................data"));
  for (const [at, value] of [[4, 36 + size], [16, 16], [24, RATE], [28, 2 * RATE], [40, size]]) file.setUint32(at, value, true);
  for (const [at, value] of [[20, 1], [22, 1], [32, 2], [34, 16]]) file.setUint16(at, value, true);
  for (let at = 0; at < sound.length; at += 1) {
    const mean = channels.reduce((sum, channel) => sum + channel[at], 0) / channels.length;
    file.setInt16(44 + 2 * at, Math.round(Math.max(-1, Math.min(mean, 1)) * 0x7fff), true);
  }
  return base64Of(new Uint8Array(file.buffer));
}

/** Starts the microphone. Gives `stop()`, and a promise of the recording, which also ends by itself at the longest length. */
export async function record() {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: true }).catch((error) => {
    throw new Error(`The microphone cannot be used: ${error.message}`);
  });
  const recorder = new MediaRecorder(stream), stop = () => stream.getTracks().forEach((track) => track.stop());
  const timer = setTimeout(stop, LONGEST_SECONDS * 1000);
  const recorded = new Promise((resolve) => (recorder.ondataavailable = ({ data }) => resolve(data)));
  recorder.start();
  return { stop, recorded: recorded.finally(() => clearTimeout(timer)) };
}

/** Gives a player this sound, or none. */
export function load(player, base64) {
  URL.revokeObjectURL(player.src);
  player.hidden = !base64;
  if (base64) player.src = URL.createObjectURL(new Blob([bytesOf(base64)]));
  else player.pause();
}
