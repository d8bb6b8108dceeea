// simple-peer needs only this of readable-stream, whose entry point brings all the rest.
exports.Duplex = require('../node_modules/readable-stream/lib/_stream_duplex.js');
