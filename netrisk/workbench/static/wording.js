// Numbers and names as the screens write them.

export const count = value => Math.round(value).toLocaleString("en-US");
export const roughly = estimate => count(Number(estimate.toPrecision(3)));
export const percent = share => `${Math.round(100 * share)}%`;
export const plural = (number, noun, nouns = `${noun}s`) => `${count(number)} ${number === 1 ? noun : nouns}`;
export const capitalised = text => text.charAt(0).toUpperCase() + text.slice(1);

export const bridgeName = bridge => bridge.name || bridge.id;

function trafficText({ traffic, isCounted }) {
  if (!(traffic > 0)) return null;
  return isCounted ? `${count(traffic)} vehicles a day` : `${roughly(traffic)} modelled trips a day`;
}

// The small print under a bridge's name.
export function bridgeFacts(bridge) {
  const isCrossingNamed = bridgeName(bridge).toLowerCase().includes(bridge.crosses.toLowerCase());
  return [!isCrossingNamed && `over ${bridge.crosses}`, bridge.name && bridge.id, trafficText(bridge)]
    .filter(Boolean)
    .join(" · ");
}

export const busiestFirst = (one, other) => (other.traffic ?? 0) - (one.traffic ?? 0);
