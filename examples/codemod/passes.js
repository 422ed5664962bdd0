import { blockStatement, isBlockStatement, valueToNode } from '@babel/types';

const FLAGS = { DEBUG: false, RETRIES: 3 };

export const PASSES = {
  dropDeadBranches: {
    IfStatement(path) {
      const { test, consequent, alternate } = path.node;
      if (test.type !== 'BooleanLiteral') return;
      const taken = test.value ? consequent : alternate;
      if (taken) path.replaceWith(taken);
      else path.remove();
    },
  },
  foldConstants: {
    BinaryExpression(path) {
      if (!path.get('left').isLiteral() || !path.get('right').isLiteral()) return;
      const { confident, value } = path.evaluate();
      if (confident) path.replaceWith(valueToNode(value));
    },
  },
  inlineFlags: {
    MemberExpression(path) {
      if (!path.get('object').isIdentifier({ name: 'FLAGS' })) return;
      const { name } = path.node.property;
      if (!Object.hasOwn(FLAGS, name)) throw new Error(`there is no flag ${name}`);
      path.replaceWith(valueToNode(FLAGS[name]));
    },
  },
  addBraces: {
    Loop({ node }) {
      if (!isBlockStatement(node.body)) node.body = blockStatement([node.body]);
    },
  },
};
