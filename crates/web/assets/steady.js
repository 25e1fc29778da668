// Changes the page without moving what a person reads, has selected, or has given the focus.

/** Browsers differ in what they hold in place, so the page goes by these itself. */
const LANDMARKS = "main :is(h1, h2, dt, tr, li, figure, .buttons, #tail)";

/** @param {() => void} change */
export function steadily(change) {
  const restorers = [markFocus(), markSelection(), markTail(), markScroll()];
  change();
  for (const restore of restorers) restore();
}

function markFocus() {
  const focused = document.activeElement;
  return () => {
    const isLost = focused instanceof HTMLElement && focused !== document.activeElement;
    if (isLost && focused.isConnected) focused.focus({ preventScroll: true });
  };
}

/** A selection is lost when its row moves, or when its text is replaced. */
function markSelection() {
  const selection = getSelection();
  if (!selection || selection.isCollapsed) return () => {};
  const { anchorNode, anchorOffset, focusNode, focusOffset } = selection;
  const text = selection.toString();
  /** @type {(node: Node, offset: number) => number} */
  const within = (node, offset) =>
    Math.min(offset, node instanceof Text ? node.length : node.childNodes.length);
  return () => {
    if (selection.toString() === text) return;
    if (!anchorNode?.isConnected || !focusNode?.isConnected) return;
    const [start, end] = [within(anchorNode, anchorOffset), within(focusNode, focusOffset)];
    selection.setBaseAndExtent(anchorNode, start, focusNode, end);
  };
}

/** The end of the file is followed, unless someone has scrolled away from it. */
function markTail() {
  const tail = document.getElementById("tail");
  if (!tail) return () => {};
  if (tail.scrollHeight - tail.scrollTop - tail.clientHeight < 30) {
    return () => tail.scrollTo({ top: tail.scrollHeight });
  }
  const top = () => tail.getBoundingClientRect().top;
  const shift = markPlaces(tail.querySelectorAll("span"), top, tail.clientHeight);
  return () => scroll(tail, shift());
}

function markScroll() {
  if (scrollY === 0) return () => {};
  const shift = markPlaces(document.querySelectorAll(LANDMARKS), () => 0, innerHeight);
  return () => scroll(document.documentElement, shift());
}

/**
 * Notes which landmarks are in view. The function that it returns says how far they have moved
 * since, by their median, so that one row which jumps to the top takes nobody along.
 * @param {Iterable<Element>} landmarks
 * @param {() => number} viewTop
 * @param {number} viewHeight
 */
function markPlaces(landmarks, viewTop, viewHeight) {
  /** @param {Element} landmark */
  const topOf = (landmark) => landmark.getBoundingClientRect().top - viewTop();
  /** @param {Element} landmark */
  const heightOf = (landmark) => landmark.getBoundingClientRect().height;
  const inView = [...landmarks]
    .map((landmark) => ({ landmark, top: topOf(landmark), height: heightOf(landmark) }))
    .filter(({ top, height }) => height > 0 && top + height > 0 && top < viewHeight);
  return () => {
    const shifts = inView
      .filter(({ landmark }) => heightOf(landmark) > 0)
      .map(({ landmark, top }) => topOf(landmark) - top)
      .sort((one, other) => one - other);
    return shifts[(shifts.length - 1) >> 1] ?? 0;
  };
}

/**
 * @param {Element} scroller
 * @param {number} pixels
 */
function scroll(scroller, pixels) {
  // Even a scroll by nothing would stop one that a finger has begun.
  if (Math.abs(pixels) >= 0.5) scroller.scrollBy(0, pixels);
}
