const slider = document.getElementById("slider");
const button = document.getElementById("play");
const frames = [...document.querySelectorAll("#frames img")];
let timer = null;

function show() {
  frames.forEach((frame, number) => (frame.hidden = number !== slider.valueAsNumber));
  const moment = frames[slider.valueAsNumber].dataset.moment;
  document.getElementById("moment").textContent = moment;
  slider.setAttribute("aria-valuetext", moment);
}

function stop() {
  clearInterval(timer);
  timer = null;
  button.textContent = "Play";
}

function advance() {
  slider.value = (slider.valueAsNumber + 1) % frames.length;
  show();
  if (slider.value === slider.max) stop();
}

slider.addEventListener("input", () => {
  stop();
  show();
});
button.addEventListener("click", () => {
  if (timer !== null) return stop();
  button.textContent = "Pause";
  timer = setInterval(advance, 150);
  advance();
});
show();
