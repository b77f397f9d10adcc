// These rules are tested as plain functions. Nothing here makes a connection.
import { expect } from 'chai';
import { nodeUrl, objectionTo } from '../../dist/operations/fetch/addresses.js';
import { isWorthSwitching } from '../../dist/operations/fetch/pace.js';
import { admitFor, givenPeers, listedPeers } from '../../dist/operations/fetch/peers.js';

const PRIVATE = [
  ...['127.0.0.1', '127.8.9.1', '0.0.0.0', '10.1.2.3', '172.16.0.1', '172.31.255.255', '192.168.1.1', '169.254.1.1'],
  ...['100.64.0.1', '224.0.0.1', '255.255.255.255', '2130706433', '0x7f.1', '0177.0.0.1', '127.1', '10.0.0.1.'],
  ...[
    '[::1]',
    '[::]',
    '[fe80::1]',
    '[fd00::1]',
    '[::ffff:10.0.0.1]',
    '[::ffff:7f00:1]',
    '[64:ff9b::a00:1]',
    '[2002:a00:1::]',
  ],
  ...['localhost', 'LOCALHOST.', 'a.localhost'],
];
const PUBLIC = ['203.0.113.5', '172.15.255.255', '172.32.0.1', '100.128.0.1', '[2001:db8::1]', '[::ffff:203.0.113.5]'];
const LISTED = { isGiven: false, mayNamePrivate: false };
const at = (host) => new URL(`http://${host}:8899`);

async function peersListedBy(rpcHost, addresses, request = {}) {
  const dropped = [];
  const drops = { add: (source, reason) => dropped.push(`${source}: ${reason}`) };
  const nodes = addresses.map((rpc, index) => ({ pubkey: `node${index}`, rpc, shredVersion: 1 }));
  const rpc = { url: at(rpcHost), label: 'rpc', call: async (method) => (method === 'getClusterNodes' ? nodes : {}) };
  const peers = await listedPeers({ drops, request: { maxPeers: 9, ...request } }, rpc, true);
  return { hosts: peers.map(({ url }) => url.hostname).sort(), dropped };
}

describe('fetch: the rule on private addresses', () => {
  it('refuses every spelling of a loopback, link-local or private address that a public server names', () => {
    for (const host of PRIVATE)
      for (const isGiven of [true, false])
        expect(objectionTo(at(host), { isGiven, mayNamePrivate: false }), host).to.include('--allow-private');
  });

  it('admits public addresses, and private ones that a private server names', () => {
    for (const host of PUBLIC) expect(objectionTo(at(host), LISTED), host).to.equal(undefined);
    for (const host of PRIVATE) expect(objectionTo(at(host), { mayNamePrivate: true }), host).to.equal(undefined);
  });

  it('follows a host name only from a source that the user gave', () => {
    expect(objectionTo(at('cdn.example'), LISTED)).to.include('could stand for a private address');
    expect(objectionTo(at('cdn.example'), { ...LISTED, isGiven: true })).to.equal(undefined);
  });

  it('takes nothing but a host and a port from the list of nodes', () => {
    expect(nodeUrl('[2001:db8::1]:8899').href).to.equal('http://[2001:db8::1]:8899/');
    for (const text of ['', '203.0.113.5', '203.0.113.5:1@10.0.0.1:80', '203.0.113.5:80/admin', 'a:99999', 'a b:1'])
      expect(nodeUrl(text), text).to.equal(undefined);
  });

  it('leaves private nodes out of a public list, unless the user allows them', async () => {
    const addresses = ['10.0.0.1:8899', '203.0.113.5:8899'];
    const strict = await peersListedBy('203.0.113.1', addresses);
    expect(strict.hosts).to.deep.equal(['203.0.113.5']);
    expect(strict.dropped.join()).to.include('10.0.0.1 is a loopback, link-local or private address');
    expect((await peersListedBy('203.0.113.1', addresses, { allowPrivate: true })).hosts).to.have.length(2);
    expect((await peersListedBy('10.0.0.9', addresses)).hosts).to.have.length(2);
  });

  it('applies to redirects', () => {
    const [outside, inside] = givenPeers({ request: {} }, [at('mirror.example'), at('10.0.0.9')]).map(admitFor);
    expect(() => outside(at('10.0.0.1'))).to.throw('--allow-private');
    expect(() => outside(at('cdn.example'))).not.to.throw();
    expect(() => inside(at('10.0.0.1'))).not.to.throw();
  });
});

describe('fetch: the rule on switching', () => {
  it('leaves a slow peer only if a fresh start would end sooner', () => {
    expect(isWorthSwitching(90e9, 10e6, 1000)).to.equal(true);
    expect(isWorthSwitching(5e9, 10e6, 1000)).to.equal(false);
    expect(isWorthSwitching(1, 0, 1000)).to.equal(true);
    expect(isWorthSwitching(1, 0, Infinity)).to.equal(false);
  });
});
