// The alarm tone. Browsers keep a page quiet until someone has clicked on it, and this says so.

const REPEAT_MS = 6000;
const notice = document.getElementById("sound-blocked");
let speaker;
let timer = null;

/** Find out now whether sound would be heard, and go on showing the answer. */
export function prepareSound() {
  if (speaker) return;
  speaker = new AudioContext();
  const show = () => (notice.hidden = speaker.state === "running");
  speaker.addEventListener("statechange", show);
  setTimeout(show, 500);
  for (const gesture of ["pointerup", "keydown"]) document.addEventListener(gesture, () => speaker.resume());
}

/** Sound now and again every few seconds, or stop. */
export function ring(on) {
  if (on === (timer !== null)) return;
  clearInterval(timer);
  timer = on ? setInterval(chime, REPEAT_MS) : null;
  if (on) chime();
}

function chime() {
  prepareSound();
  if (speaker.state !== "running") return;
  [880, 660, 880, 660].forEach((frequency, index) => {
    const at = speaker.currentTime + index * 0.22;
    const tone = new OscillatorNode(speaker, { frequency, type: "triangle" });
    const volume = new GainNode(speaker);
    volume.gain.setValueAtTime(0.5, at).exponentialRampToValueAtTime(0.01, at + 0.21);
    tone.connect(volume).connect(speaker.destination);
    tone.start(at);
    tone.stop(at + 0.22);
  });
}
