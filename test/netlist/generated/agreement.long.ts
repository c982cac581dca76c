import { describeAgreement } from './agreement.js';

describeAgreement(600, 2);
